"""The web pages: parse, authorise, call one service function, render."""
