"""The optional sheets of a workbook, one module each, and the template that has them all."""
