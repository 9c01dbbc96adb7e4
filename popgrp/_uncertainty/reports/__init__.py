"""The workbooks and CSV files of a simulation, a sensitivity study and the regional experiment."""
