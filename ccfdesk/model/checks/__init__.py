"""What a file and an edit must both satisfy."""
