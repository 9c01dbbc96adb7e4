"""Builds popgrp.html: the whole app in one file, which runs in a browser."""
