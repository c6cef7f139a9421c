"""From the estimate to decisions: private-sector bias, surveys, impact and where to test next."""
