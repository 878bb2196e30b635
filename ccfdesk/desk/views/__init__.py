"""Tables, plots and pictures, which dialogs, docks and pages all use."""
