"""Reading and writing the files and pipes that people have. `reader` joins these stages::

source, decode   bytes, then lines
rows/            a table or records, as blocks of cells
roles/           which columns are the time, the series and the readings
parser, cells/   cells to arrays of times and readings
output/          rows written back, with columns added
"""
