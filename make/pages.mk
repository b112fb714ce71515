# The pages: what they link with, and the browser libraries that the server embeds.

PAGES_LIBS := -lmd4c-html -lmd4c
PAGES_FILES :=
