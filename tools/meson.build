# The sdtv command.
