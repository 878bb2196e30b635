"""From a document to its groups, events and results."""
