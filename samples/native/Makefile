stars: stars.c
	$(CC) -g -o $@ $< -lEGL -lGL
