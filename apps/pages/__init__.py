"""What all pages share: layout, forms, figures and charts."""
