"""Steps, the one driver, results and their verification. Nothing here knows any geometry."""
