from relscale.ui.drawing_page import drawing_page
from relscale.views.pages.local_search import PAGE

drawing_page(PAGE)
