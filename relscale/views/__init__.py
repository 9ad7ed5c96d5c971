"""Scenes and traces as drawings. Nothing here imports Streamlit."""
