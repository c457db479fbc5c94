"""The paper's figures and tables, computed afresh, and a report on them."""
