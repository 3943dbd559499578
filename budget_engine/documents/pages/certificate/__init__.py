"""The calibration certificate (ISO/IEC 17025:2017, 7.8.2, 7.8.4, 7.8.6 and 7.8.8)."""
