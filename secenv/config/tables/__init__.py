"""Reading a column of numbers from a CSV file or a spreadsheet, as people save them."""
