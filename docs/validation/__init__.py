"""One module a study. Each public function gives the rows of one table in docs/studies, which the tests also read."""
