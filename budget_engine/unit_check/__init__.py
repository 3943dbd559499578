"""Checks the units of a model, and rewrites it as a formula on plain numbers.

Start reading at `checked_models.check`. Most of this folder is about temperatures and levels in
decibels, because each can be either a point on its scale or a difference. 20 °C is 293.15 K as a
point, but 20 K as a difference.
"""
