from relscale.ui.navigation import enter
from relscale.ui.upload.page import upload_page

enter()
upload_page()
