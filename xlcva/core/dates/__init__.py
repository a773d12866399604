"""Calendars, day counts, schedules and market conventions."""
