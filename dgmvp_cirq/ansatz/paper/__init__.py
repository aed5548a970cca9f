"""The circuit of Yuan, Long, Lepage and Barnes, as their text and as their code have it."""
