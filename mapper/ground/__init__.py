"""What layers hand to studies: sites, households, terrain and roads."""
