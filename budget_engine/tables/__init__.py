"""The one reader of tables: readings, calibration points and long series, from any lab's file."""
