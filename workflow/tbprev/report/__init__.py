"""The page, its figures and the workbook, all made from what disclosure control lets through."""
