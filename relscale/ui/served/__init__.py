"""Streamlit puts the folder of the file that it runs on the import path, so that file is alone."""
