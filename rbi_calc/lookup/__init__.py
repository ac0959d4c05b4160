"""Reading the standards' tables: by word, by band and by interpolation."""
