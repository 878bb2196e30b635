"""What can be read off the links: who depends on whom, and each node's role."""
