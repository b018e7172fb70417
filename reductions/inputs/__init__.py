"""What users give: tables, labels, amounts, matrices and links."""
