"""The local web page: answers in, a result out. It holds no statistics of its own."""
