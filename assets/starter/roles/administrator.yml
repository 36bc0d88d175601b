label: Administrator
admin: true
