"""The picture of a drawing: its layout, routes, outlines and symbols."""
