"""The explorer: a page in the browser on which a visitor changes a model's inputs and sees the results.

`serving` starts it, behind `guard`. `offer` says what a visitor may choose and checks all that a browser sends. `visit`
holds one visitor's state, and has `tasks` do the `runs`. `layout`, `views` and `blocks` make the page, and `archive`
the download.
"""
