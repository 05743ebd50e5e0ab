"""What spans the experiments: results/report.html, the verdicts' tables and columns.csv."""
