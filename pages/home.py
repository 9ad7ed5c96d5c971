import streamlit as st

from relscale.ui.cards import card, card_row, lesson_cards
from relscale.ui.navigation import enter, script
from relscale.ui.stage import stage
from relscale.views.course import lessons
from relscale.views.picture import teaser

enter()
words, animation = st.columns([2, 3], gap="large", vertical_alignment="center")
with words:
    st.title("relscale", anchor=False)
    st.subheader("Draw an optimisation problem, and watch it being solved.", anchor=False)
    st.write(
        "Ellipsoids, subgradients and random walks in 2-D and 3-D. The same solvers take your own "
        "files with a million rows, and every answer comes with bounds that you can check."
    )
    with st.container(horizontal=True):
        if st.button("Start drawing", type="primary"):
            st.switch_page(script("rounding"))
        if st.button("Take the course"):
            st.switch_page(script("lessons"))
        if st.button("Solve your data"):
            st.switch_page(script("upload"))
with animation:
    stage(teaser("rounding"), "stage-home", height=400, autoplay=True)

st.subheader("The course", anchor=False)
lesson_cards()
st.subheader("Draw your own", anchor=False)
with card_row("home"):
    for lesson in lessons():
        card(lesson.page, lesson.title, lesson.text)
