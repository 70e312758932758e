"""How results are shown: wording, plots and pages."""
