"""The check of a vendor's quote, which states what a unit does but gives no geometry."""
