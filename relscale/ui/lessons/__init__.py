"""The Lessons page: the course, an article with its figures, and exercises."""
