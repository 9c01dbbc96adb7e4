"""Guided input workbooks: blank for `popgrp new`, or filled with lines of data."""

from popgrp._workbooks.templates.form import Form, FormLine, Frame
from popgrp._workbooks.templates.held import held_form
from popgrp._workbooks.templates.writing import write_form

__all__ = ["Form", "FormLine", "Frame", "held_form", "write_form"]
