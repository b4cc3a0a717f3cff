"""The studies behind docs/findings.md, and the page that reports them."""
