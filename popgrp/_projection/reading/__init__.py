"""From a scenario workbook, and the workbooks that it names, to `ScenarioInputs`."""
