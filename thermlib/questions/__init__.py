"""A folder for each question. A question takes data and keywords, and knows nothing of campaigns."""
