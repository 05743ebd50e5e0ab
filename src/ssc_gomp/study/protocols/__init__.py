"""The field's published protocols: reproduced, and then with every method on equal terms."""
