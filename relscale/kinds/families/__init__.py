"""The descriptions, one file for each kind or close family. `relscale.catalog` lists them."""
