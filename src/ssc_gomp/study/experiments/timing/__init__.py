"""What a fit costs against p: operations counted, and time measured."""
