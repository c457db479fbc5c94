"""What the templates show: controls, charts and sentences, worked out from a lab."""
