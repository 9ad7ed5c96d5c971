"""What a visitor without a file sees: the examples and the templates."""

from collections.abc import Callable

import streamlit as st

from relscale.ui.upload.form import TITLES
from relscale.ui.upload.samples import EXAMPLES, TEMPLATES, Sample


def show_samples(use: Callable[[Sample], None]) -> None:
    st.subheader("Solve your own data, in any dimension", anchor=False)
    st.write("Drop a file on the right, or start from a generated example.")
    with st.container(horizontal=True, key="upload-examples"):
        for example in EXAMPLES:
            with st.container(border=True, width=226, height="stretch", gap="xsmall"):
                st.button(example.title, on_click=use, args=(example,), width="stretch")
                st.caption(example.about)
    templates = {TITLES[template.kind]: template for template in TEMPLATES}
    left, right = st.columns(2)
    with left:
        template = templates[st.selectbox("Or fill in a template", templates)]
        st.caption(template.about)
        with st.container(horizontal=True):
            st.download_button(
                "Download",
                template.content(),
                template.file_name,
                on_click="ignore",
                icon=":material/download:",
            )
            st.button("Try it", on_click=use, args=(template,))
    right.code(template.content().decode(), language=None, wrap_lines=True)
