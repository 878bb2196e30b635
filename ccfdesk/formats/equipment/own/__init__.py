"""A project as the input sheets of its workbook, which can be edited and imported again."""
