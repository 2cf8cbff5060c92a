gateway: {push: "https://cloud.example.com:8750", token_file: ../daemon/run-token.txt}
