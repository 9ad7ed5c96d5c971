from relscale.ui.drawing_page import drawing_page
from relscale.views.pages.subgradient import PAGE

drawing_page(PAGE)
