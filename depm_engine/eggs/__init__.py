"""From staged eggs in plankton samples to daily egg production."""
