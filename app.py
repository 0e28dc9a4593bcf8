from dashboard.shell import serve

serve()
