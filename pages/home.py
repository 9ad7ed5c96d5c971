import streamlit as st

from relscale.ui.navigation import enter

enter()
st.title("relscale")
