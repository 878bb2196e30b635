"""What pictures are made of: boxes, shapes, colours and icons, and their SVG."""
