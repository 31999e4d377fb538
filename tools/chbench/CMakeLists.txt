# The CH-benCHmark driver.
