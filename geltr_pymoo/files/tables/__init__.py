"""A planner's tables: a folder of CSV files, or one workbook."""
