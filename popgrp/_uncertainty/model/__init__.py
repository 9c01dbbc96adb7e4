"""How uncertain a projection is, after Raymer, Abel and Rogers (2011), and what it depends on."""
