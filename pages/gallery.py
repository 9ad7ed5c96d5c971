import streamlit as st

from relscale.ui.cards import card, card_row
from relscale.ui.navigation import enter
from relscale.views.course import lessons
from relscale.views.scenes import examples

enter()
st.header("Gallery", anchor=False)
st.write("Each scene opens solved. Press play, then change it. The lessons explain why it works.")

for number, lesson in enumerate(lessons(), start=1):
    st.subheader(f"{number}. {lesson.title}", anchor=lesson.page)
    st.write(lesson.text)
    with card_row(lesson.page):
        for example in examples(lesson.page).values():
            text = f"{example.watch}  \n**Try:** {example.attempt}"
            card(lesson.page, example.title, text, example.name)
